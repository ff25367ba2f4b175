(** Every equilibrium meets the conditions of Unknowns.v, for some values of the unknowns. *)
From Coq Require Import FunctionalExtensionality.
From Coq Require Qreals.
From ExactMarket Require Export Slacks Interior Unknowns.

(** An equilibrium with limits, or else a plain one, whose allowances are 0. *)
Record solution M L Y (has_allowances : bool) P (a : nat -> R) s : Prop := {
  solution_kept : keeps_limits M L s;
  solution_clears : limits_clear M L P s;
  solution_choice : forall i, agent M i ->
    on_offer M L Y i (s i) /\
    best_of M (on_offer M L Y i) (paid L P i) (budget M i + if has_allowances then a i else 0) i
      (s i) /\
    cheapest_of M (on_offer M L Y i) (paid L P i) i (s i);
  solution_allowance : has_allowances = true -> forall i, agent M i ->
    exists z, least_costly M (on_offer M L Y i) (paid L P i) z /\ cost M (paid L P i) z = a i
}.

Lemma holds_all {A} point (c : A -> condition) l :
  holds point (all_of c l) <-> forall a, In a l -> holds point (c a).
Proof. rewrite <- Forall_forall. induction l; simpl; rewrite ?Forall_cons_iff; [easy|tauto]. Qed.

Lemma holds_any {A} point (c : A -> condition) l a :
  In a l -> holds point (c a) -> holds point (any_of c l).
Proof. induction l; simpl; [easy|]. intros [->|]; tauto. Qed.

Lemma holds_granted point test : holds point (granted test) -> test = true.
Proof. now destruct test. Qed.

Lemma forallb_below test n :
  forallb test (seq 0 n) = true -> forall k, (k < n)%nat -> test k = true.
Proof. rewrite forallb_forall. intros All k Hk. apply All, in_seq. lia. Qed.

(** The greatest value of [f] at [first] and the [others]. *)
Definition greatest_of {A} (f : A -> R) (first : A) (others : list A) :=
  fold_right (fun a => Rmax (f a)) (f first) others.

Lemma greatest_of_spec {A} (f : A -> R) first others :
  (forall a, In a (first :: others) -> f a <= greatest_of f first others) /\
  exists a, In a (first :: others) /\ greatest_of f first others = f a.
Proof.
  induction others as [|b others (Bound & a & Listed & Same)]; simpl in *.
  - split; [intros a [<-|[]]; lra|eauto].
  - unfold Rmax. destruct Rle_dec;
      (split; [intros c [Hc|[<-|Hc]]; try specialize (Bound c ltac:(tauto)); lra|]);
      [exists a|exists b]; tauto.
Qed.

Section Market.
  (** [M] is the market as it was reported, and [true_value] has the values of the table. *)
  Variables (M : market) (true_value : nat -> nat -> R) (U : stated_limits).
  Variables (values_as : nat -> nat -> expr) (capacities_as budgets_as : nat -> expr).
  Variables (counts demands : nat -> Q) (seated : nat -> bool) (forcing_items forcing_limits :
    list Q).
  Variables (offers : nat -> offer_evidence) (has_allowances : bool) (is_truthful : nat -> bool).

  Let T := Build_market_terms (agents M)
    (items M) values_as capacities_as budgets_as counts demands seated.
  Let L := limits_of U.
  Let Y := pricing_of forcing_items forcing_limits.
  Let menu_of := menus U (items M) seated demands.

  Hypothesis Seats : forall j, item M j -> seated j = true <-> available M j.
  Hypothesis Counts : forall i, count M i = Q2R (counts i).
  Hypothesis Demands : forall i, demand M i = Q2R (demands i).
  Hypothesis Truthful : forall i, is_truthful i = true -> value M i = true_value i.

  Definition describes (point : N -> R) :=
    (forall i j, eval point (values_as i j) = true_value i j) /\
    (forall j, eval point (capacities_as j) = capacity M j) /\
    (forall i, eval point (budgets_as i) = budget M i).

  Let Usable i := usable_iff M U seated demands i Seats.
  Let amounts (z : list Q) j := Q2R (at_index z j).

  Section Point.
    Variable point : N -> R.
    Hypothesis Described : describes point.
    Notation "⟦ e ⟧" := (eval point e).
    Notation holds := (holds point).
    Notation vector := (vector point).
    Let Allowed i := allowed_iff point M U seated demands i Seats (Demands i).

    Lemma row_vector z : vector (row_of z) = amounts z.
    Proof. extensionality j. apply eval_rational. Qed.

    Lemma eval_forcing i j :
      ⟦ her_forcing forcing_items forcing_limits menu_of i j ⟧ = paid L Y i j.
    Proof. apply eval_pays; intros; apply eval_rational. Qed.

    Lemma eval_ceiling k : ⟦ most_of (limit_at (each_alone U) k) ⟧ = ceiling L k.
    Proof.
      unfold most_of, ceiling. rewrite eval_rational. simpl. destruct limit_maximum; [easy|].
      unfold Q2R. simpl. lra.
    Qed.

    Lemma eval_everyone f g :
      (forall i, ⟦ f i ⟧ = g i) -> ⟦ everyone T f ⟧ = sum (agents M) (fun i => count M i * g i).
    Proof.
      intros Same. unfold everyone. rewrite eval_total. apply sum_eq. intros.
      now rewrite eval_mul, eval_rational, Same, Counts.
    Qed.

    Lemma clearing_iff p q x P s :
      (forall j, ⟦ p j ⟧ = of_item P j) -> (forall k, ⟦ q k ⟧ = of_limit P k) ->
        (forall i, vector (x i) = s i) ->
      holds (clearing T menu_of p q x) <->
      (forall j, item M j -> sold M s j <= capacity M j) /\
      (forall k, (k < shared_limits L)%nat -> within (shared L k) (used M (shared L k) s)) /\
        limits_clear M L P s.
    Proof.
      intros Items Limits Shares. destruct Described as (_ & Capacities & _).
      assert (Sold : forall j, ⟦ everyone T (fun i => x i j) ⟧ = sold M s j).
      { intros j. apply eval_everyone. intros i. now rewrite <- Shares. }
      assert (Used : forall k, ⟦ everyone T (fun i =>
        if applies (limit_at (all_together U) k) i
          then units_in (family_of (items M) (all_together U)) k (x i) else Zero) ⟧
        = used M (shared L k) s).
      { intros k. erewrite eval_everyone by reflexivity. apply sum_eq. intros i _.
        change (binds _ i) with (applies (limit_at (all_together U) k) i).
        destruct applies; [now rewrite eval_units, Shares|simpl; ring]. }
      unfold clearing. cbn [Formulas.holds at_most equal eval capacity_term T menu_of menus
        shared_family member family_of].
      setoid_rewrite bounded_iff. setoid_rewrite priced_iff.
      setoid_rewrite Used. setoid_rewrite Sold. setoid_rewrite Items. setoid_rewrite Limits.
      setoid_rewrite Capacities.
      split.
      - intros [Item Limit].
        split; [|split; [|split; [split|]]]; try apply Limit; intros j Hj%Item; lra.
      - intros (Capacity & Kept & [Price Clearing] & Justified).
        split; [|split; [now apply Kept|now apply Justified]].
        intros j Hj. specialize (Capacity j Hj). specialize (Price j Hj).
        specialize (Clearing j Hj). lra.
    Qed.

    Lemma shown_on_offer i z :
      holds (is_shown_on_offer forcing_items forcing_limits offers menu_of i z) ->
        on_offer M L Y i (amounts z).
    Proof.
      intros [Hz Dual]. rewrite <- row_vector.
      exact (offer_sound point M U _ _ i Seats (Demands i) Y _ (eval_forcing i) _ _ _ Hz Dual).
    Qed.

    (** * What the premises say *)

    Hypothesis Premises : holds (offer_premises T U forcing_items forcing_limits offers menu_of).

    Lemma no_minimum k : (k < own_limits L)%nat -> minimum (own L k) = None.
    Proof.
      intros Hk. pose proof (holds_granted _ _ (proj1 Premises)) as All.
      rewrite forallb_forall in All.
      specialize (All (limit_at (each_alone U) k) (nth_In _ _ Hk)). unfold has_no_minimum in All.
      simpl. now destruct limit_minimum.
    Qed.

    Lemma corner_on_offer i z :
      agent M i -> In z (corners offers i) -> on_offer M L Y i (amounts z).
    Proof. intros Hi Hz. apply shown_on_offer. revert z Hz. apply holds_all, Premises, Hi. Qed.

    Lemma alike_agrees i :
      agent M i -> let k := alike (offers i) in
      agent M k /\ (forall y, on_offer M L Y i y <-> on_offer M L Y k y) /\
      forall P y, cost M (paid L P i) y = cost M (paid L P k) y.
    Proof.
      intros Hi k. pose proof (holds_granted _ _ (proj2 (proj2 Premises i Hi))) as Same.
      fold k in Same.
      apply andb_prop in Same
        as [[[[Hk%Nat.ltb_lt Demand]%andb_prop Own]%andb_prop Shared]%andb_prop Items].
      assert (Cost : forall P y, cost M (paid L P i) y = cost M (paid L P k) y).
      { intros. apply sum_eq. intros j _. unfold paid. do 2 f_equal. apply sum_eq. intros l Hl.
        do 2 f_equal. exact (eqb_prop _ _ (forallb_below _ _ Shared l Hl)). }
      assert (Passes : forall i k, demand M i = demand M k ->
        (forall l, (l < own_limits L)%nat -> binds (own L l) i = binds (own L l) k) ->
        (forall j, item M j -> usable (menu_of i) j = usable (menu_of k) j) ->
        forall y, allowed M L i y -> allowed M L k y).
      { clear -Seats. intros i k Demand Own Items y Hy. split; [split|..]; try apply Hy.
        - rewrite <- Demand. apply Hy.
        - intros j Hj Barred. destruct (Req_dec (y j) 0) as [|Held]; auto.
          apply (held_is_usable M L i), (usable_iff M U seated demands i Seats) in Held; auto.
          fold menu_of in Held. rewrite Items in Held by easy.
          apply (usable_iff M U _ _ _ Seats) in Held as [_ Open]; auto.
          fold L in Open. congruence.
        - intros l Hl. rewrite <- Own by easy. now apply Hy. }
      assert (Bundles : forall y, allowed M L i y <-> allowed M L k y).
      { apply Qeq_bool_eq, Qreals.Qeq_eqR in Demand. simpl in Demand. rewrite <- !Demands in Demand.
        pose proof (fun l Hl => eqb_prop _ _ (forallb_below _ _ Own l Hl)) as Limits.
        pose proof (fun j Hj => eqb_prop _ _ (forallb_below _ _ Items j Hj)) as Open.
        intros y. split; apply Passes; auto; intros l Hl; symmetry;
          [exact (Limits l Hl)|exact (Open l Hl)]. }
      split; [exact Hk|split; [|exact Cost]]. intros y. unfold on_offer, least_costly.
      setoid_rewrite Bundles. now setoid_rewrite Cost.
    Qed.

    Lemma interior_sound i :
      holds (is_interior T forcing_items forcing_limits offers menu_of i) ->
      let x := amounts (inner (offers i)) in on_offer M L Y i x /\ interior M L Y i x.
    Proof.
      intros (Offered%shown_on_offer & Items & Limits) x. split; [easy|]. intros y Hy.
      assert (Least : forall sign (counted : nat -> bool) d,
        holds (is_offer_dual (menu_of i)
          (her_forcing forcing_items forcing_limits menu_of i) "interior"
                 (fun j => if counted j then Int sign else Zero) (row_of (inner (offers i))) d) ->
        real sign * sum (items M) (fun j => when (counted j) (x j))
        <= real sign * sum (items M) (fun j => when (counted j) (y j))).
      { intros sign counted d Dual.
        apply (offer_dual_sound point M U _ _ i Seats Y _ (eval_forcing i) _ _ (fun j =>
          when (counted j) (real sign)))
          in Dual; rewrite ?row_vector in *; [|intros; now destruct counted|easy].
        assert (Cost : forall z, cost M (fun j => when (counted j) (real sign)) z
                                 = real sign * sum (items M) (fun j => when (counted j) (z j))).
        { intros. rewrite sum_scale. apply sum_eq. intros. destruct counted; simpl; ring. }
        rewrite <- !Cost. now apply Dual. }
      split.
      - intros j Hj. destruct (Items j Hj) as [Empty Full].
        assert (Alone : forall z, sum (items M) (fun l => when (j =? l)%nat (z l)) = z j).
        { intros. rewrite <- (dot_only _ z j Hj). apply sum_eq. intros. unfold only.
          destruct (_ =? _)%nat; simpl; ring. }
        assert (Share : ⟦ row_of (inner (offers i)) j ⟧ = x j) by apply eval_rational. split.
        + pose proof (bundle_shares M i y ltac:(apply Hy) j Hj).
          destruct Empty as [Empty|Empty%Least]; [cbn [Formulas.holds] in Empty; lra|].
          rewrite !Alone in Empty. change (real (-1)) with (-1) in Empty. lra.
        + intros Once. pose proof (allowed_once M L i y ltac:(apply Hy) j Hj Once).
          change (capped (menu_of i) j) with (once L j) in Full. rewrite Once in Full.
          destruct Full as [Full|Full%Least];
            [cbn [Formulas.holds eval] in Full|rewrite !Alone in Full];
            rewrite real_1 in Full; lra.
      - intros k Hk Binds price [Full Scarce].
        split; [intros Reached%Full|rewrite no_minimum in Scarce by easy; now intros ?%Scarce].
        pose proof (proj2 (allowed_own M L i y ltac:(apply Hy) k Hk Binds) _ Reached) as Kept.
        destruct (proj1 (each_own_iff point M U seated demands i _) Limits k Hk Binds)
          as [Slack|Stuck%Least].
        + cbn [Formulas.holds eval menu_of menus own_family member family_of] in Slack.
          rewrite eval_ceiling, eval_units, row_vector in Slack. unfold ceiling in Slack.
          rewrite Reached in Slack.
          now apply Rminus_gt, Rlt_irrefl in Slack.
        + rewrite Reached. f_equal. apply Rle_antisym; [|easy]. rewrite real_1, !Rmult_1_l in Stuck.
          exact Stuck.
    Qed.

    Theorem forcing_is_strongest :
      well_formed M -> holds (forcing_premises T forcing_items forcing_limits offers menu_of) ->
      is_forcing M L Y /\ strongest M L Y.
    Proof.
      intros Positive [Clearing Each]. pose (x i := amounts (inner (offers i))).
      apply (clearing_iff _ _ _ Y x) in Clearing as (Capacity & Kept & Clears);
        [|intros; apply eval_rational..|intros; apply row_vector].
      pose proof (fun i Hi => interior_sound i (Each i Hi)) as Inside.
      apply interior_is_strongest with x; auto.
      split; [split|..]; auto; [intros i j Hi; apply (Inside i Hi)|apply Inside..].
    Qed.
  End Point.

  (** * The witnesses of a solution *)

  Variables (P : pricing) (a : nat -> R) (s : nat -> nat -> R).
  Hypothesis Solution : solution M L Y has_allowances P a s.

  Record reasons := Reasons { weight_value : R; frugal_bundle : nat -> R; dual_of :
    program -> dual_values }.

  Let money i := budget M i + if has_allowances then a i else 0.
  Let tight i := is_complementary M L Y i (usable (menu_of i)).
  Let signed i := is_dual_feasible M L Y i (usable (menu_of i)).

  Definition explains i (W : reasons) :=
    let charges := charge M i (paid L P i) (weight_value W) in
    let spends := cost M (paid L P i) (s i) = money i in
    (if is_truthful i
     then 0 < weight_value W /\ tight i (dual_of W Choice) charges (s i) /\
       signed i (dual_of W Choice) charges
     else spends \/ tight i (dual_of W Choice) (paid L P i) (s i)) /\
    (has_allowances = true ->
     on_offer M L Y i (frugal_bundle W) /\ cost M (paid L P i) (frugal_bundle W) = a i /\
     tight i (dual_of W Frugal) (paid L P i) (frugal_bundle W) /\
       signed i (dual_of W Frugal) (paid L P i)).

  Lemma reasons_exist i :
    (forall k, (k < own_limits L)%nat -> minimum (own L k) = None) -> agent M i -> exists W,
      explains i W.
  Proof.
    intros No_minimum Hi. pose proof (least_has_slacks M L Y i _ (Usable i) No_minimum) as Slacks.
    destruct (solution_choice _ _ _ _ _ _ _ Solution i Hi) as (Offered & Best & Cheapest).
    destruct (weight_exists _ _ _ _ _ _ _ Offered Best Cheapest)
      as (weight & Positive & (D & Tight & Signed)%Slacks).
    assert (exists chosen, if is_truthful i then chosen = D
            else cost M (paid L P i) (s i) = money i \/ tight i chosen (paid L P i) (s i))
              as [chosen Chosen].
    { destruct is_truthful; [eauto|].
      destruct (spent_or_satiated _ _ _ _ _ _ _ Offered Best) as [|(D' & Top & _)%Slacks];
        [exists D; auto|].
      destruct (complementary_combined _ _ _ _ _ _ _ _ _ (- weight) (paid L P i) _ Tight Top)
        as [B ?];
        [intros; ring|eauto]. }
    assert (exists z frugal,
      has_allowances = true -> on_offer M L Y i z /\ cost M (paid L P i) z = a i /\
              tight i frugal (paid L P i) z /\ signed i frugal (paid L P i))
                as (z & frugal & Frugality).
    { destruct (bool_dec has_allowances true) as [Due|]; [|now exists (s i), D].
      destruct (solution_allowance _ _ _ _ _ _ _ Solution Due i Hi) as (z & Least & Cost).
      destruct (Slacks _ _ Least) as [frugal ?]. exists z, frugal. destruct Least. tauto. }
    exists (Reasons weight z (fun w => match w with Choice => chosen | Frugal => frugal end)).
    split; [|exact Frugality]. simpl. destruct is_truthful; [now subst|easy].
  Qed.

  Section Values.
    Variables (parameter : nat -> R) (W : nat -> reasons).

    Let bundle_of w i := match w with Choice => s i | Frugal => frugal_bundle (W i) end.
    Let corner_utility i z := dot (items M) (true_value i) (amounts z).

    Definition values_of (u : unknown) : R :=
      match u with
      | ParameterOf k => parameter k
      | PriceOf j => of_item P j
      | LimitPriceOf k => of_limit P k
      | AllowanceOf i => a i
      | WeightOf i => weight_value (W i)
      | GreatestOf i => greatest_of (corner_utility i) (corner (offers i))
          (other_corners (offers i))
      | ShareOf w i j => bundle_of w i j
      | ForceOf w i => force_value (dual_of (W i) w)
      | LevelOf w i => level_value (dual_of (W i) w)
      | MultiplierOf w i k => multiplier_value (dual_of (W i) w) k
      | CapMultiplierOf w i j => cap_value (dual_of (W i) w) j
      end.

    Let point := point_of values_of.
    Notation "⟦ e ⟧" := (eval point e).
    Notation holds := (holds point).
    Notation vector := (vector point).
    Let The u : ⟦ the u ⟧ = values_of u := eval_the values_of u.
    Opaque the.

    Hypotheses (Described : describes point) (Explained : forall i, agent M i -> explains i (W i)).
    Hypothesis Premises : holds (offer_premises T U forcing_items forcing_limits offers menu_of).

    Lemma share_vector w i :
      (agent M i -> allowed M L i (bundle_of w i)) -> vector (share T menu_of w i) = bundle_of w i.
    Proof.
      intros Allowed. extensionality j. unfold Menus.vector, share.
      destruct (_ && _) eqn:Left_out; [|apply The].
      apply andb_prop in Left_out as [[Hi%Nat.ltb_lt Hj%Nat.ltb_lt]%andb_prop Closed].
      destruct (Req_dec (bundle_of w i j) 0) as [|Held]; [easy|].
      apply (held_is_usable M L i), Usable in Held; auto. fold menu_of in Held.
      now rewrite Held in Closed.
    Qed.

    Lemma shares_vector i : vector (share T menu_of Choice i) = s i.
    Proof. apply (share_vector Choice), Solution. Qed.

    Lemma eval_price i j : ⟦ her_price menu_of i j ⟧ = paid L P i j.
    Proof. apply eval_pays; intros; apply The. Qed.

    Lemma eval_utility i x : ⟦ her_utility T i x ⟧ = dot (items M) (true_value i) (vector x).
    Proof. apply eval_scalar, Described. Qed.

    Section Agent.
      Variable i : nat.
      Hypothesis Hi : agent M i.

      Lemma eval_least_forced y :
        on_offer M L Y i y ->
          ⟦ least_forced T forcing_items forcing_limits offers menu_of i ⟧ = cost M (paid L Y i) y.
      Proof.
        intros [Hy Least]. unfold least_forced.
        rewrite (eval_scalar _ _ _ _ _ (eval_forcing point i)), row_vector.
        destruct (corner_on_offer point Premises i _ Hi (in_eq _ _)) as [Hz Least'].
        apply Rle_antisym; [now apply Least'|now apply Least].
      Qed.

      Lemma offer_holds w :
        on_offer M L Y i (bundle_of w i) ->
        holds (is_on_offer T forcing_items forcing_limits offers menu_of i (share T menu_of w i)).
      Proof.
        intros Offered. pose proof (share_vector w i (fun _ => proj1 Offered)) as Bundle. split.
        - apply (allowed_iff point M U seated demands i Seats (Demands i)). rewrite Bundle.
          apply Offered.
        - apply Rminus_diag_eq. fold (eval point).
          now rewrite (eval_least_forced _ Offered), (eval_scalar _ _ _ _ _ (eval_forcing point i)),
            Bundle.
      Qed.

      Lemma eval_cap w j :
        ⟦ cap_multiplier menu_of i w j ⟧ = cap_price L (usable (menu_of i)) (dual_of (W i) w) j.
      Proof.
        unfold cap_multiplier, cap_price. change (once L j) with (capped (menu_of i) j).
        destruct (_ && _); [apply The|easy].
      Qed.

      Lemma eval_slack w c c' j :
        ⟦ c j ⟧ = c' j ->
        ⟦ slack forcing_items forcing_limits menu_of i w c j ⟧
          = slack_value L Y i (usable (menu_of i)) (dual_of (W i) w) c' j.
      Proof.
        intros Same. unfold slack, slack_value. cbn [eval]. rewrite eval_cap. f_equal.
        rewrite (eval_reduced point M U seated demands i _ _ (fun j =>
          c' j + force_value (dual_of (W i) w) * paid L Y i j)).
        - cbn [level multiplier]. rewrite The. f_equal. extensionality k. apply The.
        - unfold with_force. cbn [force]. now rewrite eval_add, eval_mul, eval_forcing, The, Same.
      Qed.

      Lemma complementary_holds w c c' :
        (forall j, ⟦ c j ⟧ = c' j) -> allowed M L i (bundle_of w i) ->
          tight i (dual_of (W i) w) c' (bundle_of w i) ->
        holds (complementary T forcing_items forcing_limits menu_of i w c).
      Proof.
        intros Same Allowed [Items Limits].
        rewrite <- (share_vector w i (fun _ => Allowed)) in Items, Limits. split.
        - intros j Hj. specialize (Items j Hj). cbv beta.
          destruct (usable (menu_of i) j) eqn:Open; [|easy].
          cbn [provided Formulas.holds equal]. rewrite (eval_slack _ _ c') by easy. cbn [eval].
          rewrite eval_cap, real_1. specialize (Items eq_refl). unfold Menus.vector in Items. lra.
        - apply each_own_iff. intros k Hk Binds. specialize (Limits k Hk Binds).
          cbn [Formulas.holds equal eval multiplier menu_of menus own_family member family_of].
          rewrite The, eval_units, eval_ceiling.
          destruct Limits; [now left|right; now apply Rminus_diag_eq].
      Qed.

      Lemma feasible_holds w c c' :
        (forall j, ⟦ c j ⟧ = c' j) -> signed i (dual_of (W i) w) c' ->
        holds (dual_feasible T forcing_items forcing_limits menu_of i w c).
      Proof.
        intros Same [Items Limits]. split.
        - intros j Hj. specialize (Items j Hj). cbv beta.
          destruct (usable (menu_of i) j) eqn:Open; [|easy].
          cbn [provided Formulas.holds]. rewrite (eval_slack _ _ c'), eval_cap; auto.
        - apply each_own_iff. intros k Hk Binds. cbn [Formulas.holds multiplier]. rewrite The.
          now apply Limits.
      Qed.

      Lemma eval_greatest : ⟦ greatest T offers i ⟧ = values_of (GreatestOf i).
      Proof.
        unfold greatest. destruct other_corners eqn:Others; [|apply The].
        simpl. now rewrite Others, eval_utility, row_vector.
      Qed.

      Lemma choice_holds :
        holds (her_choice T forcing_items forcing_limits offers has_allowances is_truthful menu_of
        i).
      Proof.
        destruct (solution_choice _ _ _ _ _ _ _ Solution i Hi) as (Offered & Best & _).
        destruct (Explained i Hi) as [Witness _]. unfold her_choice.
        set (spent := scalar _ _ _). set (her_money := Add _ _).
        assert (Spent : ⟦ spent ⟧ = cost M (paid L P i) (s i)).
        { unfold spent. now rewrite (eval_scalar _ _ _ _ _ (eval_price i)), shares_vector. }
        assert (Money : ⟦ her_money ⟧ = money i).
        { unfold her_money, money. cbn [eval]. f_equal; [apply Described|].
          case has_allowances; [apply The|easy]. }
        clearbody spent her_money. fold (money i) in Best.
        split; [now apply (offer_holds Choice)|]. split; [destruct Best; simpl; lra|].
        destruct (is_truthful i) eqn:Honest.
        2: { destruct Witness; [left; simpl; lra|right].
             eapply complementary_holds; [apply eval_price|apply Offered|easy]. }
        apply Truthful in Honest. destruct Witness as (Weight & Tight & Signed).
        assert (Charge : forall j,
          ⟦ Sub (her_price menu_of i j) (Mul (the (WeightOf i)) (values_as i j)) ⟧
                                   = charge M i (paid L P i) (weight_value (W i)) j).
        { intros. unfold charge. cbn [eval]. rewrite eval_price, The, (proj1 Described), Honest.
          simpl. ring. }
        destruct (greatest_of_spec (corner_utility i) (corner (offers i))
          (other_corners (offers i)))
          as (Bound & z & Hz & Attained).
        change (greatest_of _ _ _) with (values_of (GreatestOf i)) in *.
        rewrite <- eval_greatest in *.
        assert (Corner : forall z, ⟦ her_utility T i (row_of z) ⟧ = corner_utility i z).
        { intros. now rewrite eval_utility, row_vector. }
        split; [cbn [Formulas.holds]; now rewrite The|].
        split; [exact (complementary_holds Choice _ _ Charge (proj1 Offered) Tight)|].
        split; [exact (feasible_holds Choice _ _ Charge Signed)|]. split; [split|].
        - apply holds_all. intros y Hy%Bound. cbn [Formulas.holds at_most eval]. rewrite Corner.
          lra.
        - apply holds_any with z; auto. cbn [Formulas.holds equal eval]. rewrite Corner. lra.
        - cbn [Formulas.holds equal eval]. rewrite eval_utility, shares_vector, Attained.
          destruct (spent_or_satiated _ _ _ _ _ _ _ Offered Best) as [|[_ Top]]; [lra|].
          specialize (Top _ (corner_on_offer point Premises i z Hi Hz)). unfold cost in Top.
          rewrite !dot_scale, Honest in Top. unfold corner_utility. lra.
      Qed.

      Lemma allowance_holds :
        has_allowances = true ->
          holds (her_allowance T forcing_items forcing_limits offers menu_of i).
      Proof.
        intros Due. destruct (proj2 (Explained i Hi) Due) as (Offered & Cost & Tight & Signed).
        split; [now apply (offer_holds Frugal)|].
        split; [exact (complementary_holds Frugal _ _ (eval_price i) (proj1 Offered) Tight)|].
        split; [exact (feasible_holds Frugal _ _ (eval_price i) Signed)|].
        split; apply Rminus_diag_eq; fold (eval point); rewrite !The; cbn [values_of].
        - rewrite <- Cost, (no_duality_gap M L Y i _ (Usable i) _ _ _ (proj1 Offered) Tight).
          unfold dual_objective. cbn [eval level force multiplier].
          rewrite !eval_total, !The, eval_rational, (eval_least_forced _ Offered), Demands.
          do 3 f_equal.
          + apply sum_eq. intros k _. change (applies _ i) with (binds (own L k) i).
            destruct (binds _ i); [|easy].
            cbn [eval when]. rewrite The. f_equal. symmetry. apply eval_ceiling.
          + apply sum_eq. intros. now rewrite eval_cap.
        - destruct (alike_agrees point Premises i Hi) as (Hk & Offers & Costs).
          destruct (solution_allowance _ _ _ _ _ _ _ Solution Due i Hi) as (y & [Hy Least] & <-).
          destruct (solution_allowance _ _ _ _ _ _ _ Solution Due _ Hk) as (z & [Hz Least'] & <-).
          apply Offers, Least in Hz. apply Offers, Least' in Hy. rewrite !Costs in *. lra.
      Qed.
    End Agent.

    Lemma necessary_holds :
      holds (necessary T forcing_items forcing_limits offers has_allowances is_truthful menu_of).
    Proof.
      split.
      - apply (clearing_iff point Described _ _ _ P s); [intros; apply The..|apply shares_vector|].
        split; [|split]; apply Solution.
      - intros i Hi. split; [now apply choice_holds|].
        generalize (allowance_holds i Hi). case has_allowances; simpl provided; easy || auto.
    Qed.
  End Values.

  (** The premises have no unknowns, so they hold at every point. *)
  Theorem conditions_are_necessary (parameter : nat -> R) :
    (forall values, (forall k, values (ParameterOf k) = parameter k) ->
      describes (point_of values)) ->
    (forall point, holds point (offer_premises T U forcing_items forcing_limits offers menu_of)) ->
    exists values,
      holds (point_of values)
        (necessary T forcing_items forcing_limits offers has_allowances is_truthful menu_of) /\
      (forall k, values (ParameterOf k) = parameter k) /\
        (forall j, values (PriceOf j) = of_item P j) /\
      (forall i, vector (point_of values) (share T menu_of Choice i) = s i).
  Proof.
    intros Described Premises. pose (none := Values 0 0 (fun _ => 0) (fun _ => 0)).
    destruct (finite_choice (Reasons 0 (fun _ => 0) (fun _ => none)) explains (agents M))
      as [W Explained].
    { intros i. apply reasons_exist, (no_minimum (fun _ => 0)), Premises. }
    exists (values_of parameter W). split; [apply necessary_holds; auto|].
    repeat split. intros. apply shares_vector.
  Qed.
End Market.
