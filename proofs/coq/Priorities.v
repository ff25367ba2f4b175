(** An equilibrium with priorities leaves no justified envy and wastes no seat. That holds of its
    shares, and of every assignment within their support. *)
From ExactMarket Require Export Entitlements Optimality.

(** * Small steps *)

Definition for_small (P : R -> Prop) := exists most, 0 < most /\ forall e, 0 < e <= most -> P e.

Lemma small_always (P : R -> Prop) : (forall e, P e) -> for_small P.
Proof. exists 1. split; [lra|auto]. Qed.

Lemma small_both P Q : for_small P -> for_small Q -> for_small (fun e => P e /\ Q e).
Proof.
  intros (a & Ha & HP) (b & Hb & HQ). exists (Rmin a b). split; [now apply Rmin_pos|].
  pose proof (Rmin_l a b). pose proof (Rmin_r a b). split; [apply HP|apply HQ]; lra.
Qed.

Lemma small_every n (P : nat -> R -> Prop) :
  (forall k, (k < n)%nat -> for_small (P k)) -> for_small (fun e => forall k, (k < n)%nat -> P k e).
Proof.
  induction n as [|n IH]; intros Each; [now apply small_always|].
  destruct (small_both _ _ (IH ltac:(auto)) (Each n ltac:(lia))) as (most & ? & Both).
  exists most. split; [assumption|]. intros e [Earlier Last]%Both k Hk.
  destruct (Nat.eq_dec k n) as [->|]; [exact Last|apply Earlier; lia].
Qed.

Lemma small_if (test : bool) P :
  (test = true -> for_small P) -> for_small (fun e => test = true -> P e).
Proof.
  destruct test; intros Known; [|now apply small_always].
  destruct (Known eq_refl) as (most & ? & ?). now exists most; auto.
Qed.

(** [y] reaches the [bound] if [x] does. So [x] can take part of any step [d] that [y] can. *)
Lemma small_step x y d bound :
  x <= bound -> (x = bound -> y = bound) -> y + d <= bound ->
  for_small (fun e => x + e * d <= bound).
Proof.
  intros Below Reached Step. destruct (Rle_dec d 0); [exists 1; split; intros; nra|].
  assert (x < bound) by (destruct Below as [|Same%Reached]; lra).
  exists ((bound - x) / d). split; [apply Rdiv_lt_0_compat; lra|].
  assert ((bound - x) / d * d = bound - x) by (field; lra). intros. nra.
Qed.

Lemma small_step_down x y d bound :
  bound <= x -> (x = bound -> y = bound) -> bound <= y + d ->
  for_small (fun e => bound <= x + e * d).
Proof.
  intros. destruct (small_step (- x) (- y) (- d) (- bound)) as (most & ? & Step); try lra.
  exists most. split; [assumption|]. intros e ?%Step. lra.
Qed.

Definition is_reached (l : limit) amount := minimum l = Some amount \/ maximum l = Some amount.

Lemma small_step_within l x y d :
  within l x -> (is_reached l x -> y = x) -> within l (y + d) ->
  for_small (fun e => within l (x + e * d)).
Proof.
  unfold is_reached. intros [Least Most] Reached [Least' Most']. apply small_both.
  - destruct (minimum l) as [b|]; [|now apply small_always].
    destruct (small_step_down x y d b) as (most & ? & Step); auto; [intros ->; auto|].
    exists most. split; [assumption|]. intros e He ? [= <-]. auto.
  - destruct (maximum l) as [b|]; [|now apply small_always].
    destruct (small_step x y d b) as (most & ? & Step); auto; [intros ->; auto|].
    exists most. split; [assumption|]. intros e He ? [= <-]. auto.
Qed.

Definition moved (y : nat -> R) (amount : R) (d : nat -> R) j := y j + amount * d j.

Lemma dot_moved n c y amount d : dot n c (moved y amount d) = dot n c y + amount * dot n c d.
Proof. unfold dot, moved. rewrite sum_scale, <- sum_add. apply sum_eq. intros. ring. Qed.

Section Bundles.
  Variables (M : market) (L : limits).

  (** The allowed bundle [y] has only items of which [x] has a share. It also reaches each bound
      of [once] and of her own limits that [x] reaches, as every bundle of a lottery for [x] must.
      Without those rules, the last two fields ask nothing. *)
  Record within_support i (x y : nat -> R) : Prop := {
    support_allowed : allowed M L i y;
    support_items : forall j, item M j -> x j = 0 -> y j = 0;
    support_once : forall j, item M j -> once L j = true -> x j = 1 -> y j = 1;
    support_own : forall k, (k < own_limits L)%nat -> binds (own L k) i = true ->
      is_reached (own L k) (units M (own L k) x) -> units M (own L k) y = units M (own L k) x
  }.

  Lemma within_own_support i x : allowed M L i x -> within_support i x x.
  Proof. now split. Qed.

  Lemma units_moved l y amount d :
    units M l (moved y amount d) = units M l y + amount * units M l d.
  Proof.
    unfold units, moved. rewrite sum_scale, <- sum_add. apply sum_eq. intros j _.
    destruct (lists l j); simpl; ring.
  Qed.

  (** A move that her rules allow from [y], they allow in part from [x]. *)
  Lemma move_carries_over i x y amount d :
    allowed M L i x -> within_support i x y -> allowed M L i (moved y amount d) ->
    exists e, 0 < e /\ allowed M L i (moved x (e * amount) d).
  Proof.
    intros Hx [Hy Items Once Own] Moved.
    assert (Shares : for_small (fun e => forall j, item M j ->
      0 <= x j + e * (amount * d j) /\ (once L j = true -> x j + e * (amount * d j) <= 1))).
    { apply small_every. intros j Hj. apply small_both.
      - apply small_step_down with (y j); [now apply Hx|auto|now apply Moved].
      - apply small_if. intros Capped.
        apply small_step with (y j); [now apply Hx|auto|now apply Moved]. }
    assert (Limits : for_small (fun e => forall k, (k < own_limits L)%nat ->
      binds (own L k) i = true ->
      within (own L k) (units M (own L k) x + e * (amount * units M (own L k) d)))).
    { apply small_every. intros k Hk. apply small_if. intros Binds.
      apply small_step_within with (units M (own L k) y); [now apply Hx|auto|].
      rewrite <- units_moved. now apply Moved. }
    destruct (small_both _ _ Shares Limits) as (e & He & Small). exists e. split; [exact He|].
    destruct (Small e) as [Share Limit]; [lra|].
    assert (Usable : forall j, item M j -> moved x (e * amount) d j <> 0 ->
                               available M j /\ barred L i j = false).
    { intros j Hj Held.
      destruct (Req_dec (x j) 0) as [None|]; [|now apply (held_is_usable M L i x)].
      apply (held_is_usable M L i _ j Moved Hj).
      unfold moved in *. rewrite (Items j Hj None). nra. }
    split; [split|..].
    - intros j Hj. unfold moved. rewrite Rmult_assoc. now apply Share.
    - apply Usable.
    - pose proof (bundle_units _ _ _ (allowed_bundle _ _ _ _ Moved)) as Units. unfold moved in *.
      rewrite sum_add, <- sum_scale in *.
      rewrite (bundle_units M i y) in Units by apply Hy. rewrite (bundle_units M i x) by apply Hx.
      nra.
    - intros j Hj Barred. destruct (Req_dec (moved x (e * amount) d j) 0) as [|Held]; [assumption|].
      apply Usable in Held as [_ ?]; congruence.
    - intros j Hj. unfold moved. rewrite Rmult_assoc. now apply Share.
    - intros k Hk. rewrite units_moved, Rmult_assoc. now apply Limit.
  Qed.

  (** One unit less of item [h], and one more of item [j]. *)
  Definition swap (h j : nat) (k : nat) := only j k - only h k.

  (** Holding [y], she would rather have item [j] in the place of some of a worse item, and her
      rules would let her. *)
  Definition wishes_for i (y : nat -> R) j :=
    exists h amount, item M h /\ value M i h < value M i j /\ 0 < amount /\
                     allowed M L i (moved y amount (swap h j)).

  Lemma dot_swap c h j : item M h -> item M j -> dot (items M) c (swap h j) = c j - c h.
  Proof.
    intros Hh Hj. rewrite <- (dot_only _ c j Hj), <- (dot_only _ c h Hh). unfold dot, swap.
    induction (items M) as [|m IH]; simpl; [|rewrite IH]; ring.
  Qed.

  Lemma wish_is_unbarred i y j :
    item M j -> allowed M L i y -> wishes_for i y j -> barred L i j = false.
  Proof.
    intros Hj Hy (h & amount & _ & Better & Positive & Moved).
    apply (held_is_usable M L i _ j Moved Hj). assert (0 <= y j) by now apply Hy.
    unfold moved, swap, only. rewrite Nat.eqb_refl. destruct (Nat.eqb_spec h j) as [->|]; lra.
  Qed.

  (** With no rules but bars, it is enough that she holds a worse item. *)
  Lemma wish_without_limits i y h j :
    own_limits L = O -> once L j = false -> allowed M L i y -> item M h -> item M j ->
    0 < y h -> value M i h < value M i j -> available M j -> barred L i j = false ->
    wishes_for i y j.
  Proof.
    intros Unlimited Uncapped [[Shares Available Units] Bars Once _] Hh Hj.
    intros Held Better Seats Unbarred.
    exists h, (y h). do 3 (split; [assumption|]).
    assert (Cases : forall k, let x := moved y (y h) (swap h j) k in
                              k = j /\ x = y j + y h \/ x = 0 \/ x = y k).
    { intros k. unfold moved, swap, only.
      destruct (Nat.eqb_spec j k), (Nat.eqb_spec h k); subst; try lra. left. split; [easy|ring]. }
    split; [split|..]; try lia.
    3: { pose proof (dot_moved (items M) (fun _ => 1) y (y h) (swap h j)) as Same.
         rewrite dot_swap in Same by assumption. unfold dot in Same.
         rewrite <- !sum_scale in Same. lra. }
    all: intros k Hk; specialize (Shares k Hk); destruct (Cases k) as [[-> ->]|[->| ->]];
      auto; intros; congruence || lra.
  Qed.
End Bundles.

Section Equilibrium.
  Variables (M : market) (L : limits) (class : nat -> nat -> N).
  Variables (p : nat -> R) (cutoff : nat -> N) (s : nat -> nat -> R).
  Hypothesis E : priority_equilibrium M L class p cutoff s.

  (** She does not wish for an open item that is free to her, since the swap would cost no more. *)
  Lemma no_wish_for_free i y j :
    agent M i -> item M j -> within_support M L i (s i) y ->
    ~ closed_to class cutoff i j -> paid_by_class class p cutoff i j = 0 -> ~ wishes_for M L i y j.
  Proof.
    intros Hi Hj Support Open Free (h & amount & Hh & Better & Positive & Moved).
    destruct (priority_open _ _ _ _ _ _ E i Hi) as [Allowed Closed].
    destruct (move_carries_over _ _ _ _ _ _ _ Allowed Support Moved) as (e & He & Swapped).
    assert (Step : 0 < e * amount) by nra. revert Swapped Step. generalize (e * amount).
    intros step Swapped Step. destruct (priority_best _ _ _ _ _ _ E i Hi) as [Afford Best].
    assert (Opened : open_bundle M L class cutoff i (moved (s i) step (swap h j))).
    { split; [exact Swapped|]. intros k Hk Shut. apply Rle_antisym; [|now apply Swapped].
      unfold moved, swap, only. rewrite (Closed k Hk Shut).
      destruct (Nat.eqb_spec j k) as [->|]; [contradiction|]. destruct (Nat.eqb h k); lra. }
    assert (Charge : 0 <= paid_by_class class p cutoff i h).
    { unfold paid_by_class. destruct N.ltb; [lra|now apply E]. }
    specialize (Best _ Opened). unfold cost, utility in *.
    rewrite !dot_moved, !dot_swap, Free in Best by assumption.
    refine (Rlt_not_le _ _ _ (Best _)); nra.
  Qed.

  (** Someone of row [i] gets [y], and someone of row [k] gets [z]. If the second holds an item
      that the first wishes for, her class there is at least as good. *)
  Theorem no_justified_envy i y k z j :
    agent M i -> agent M k -> item M j ->
    within_support M L i (s i) y -> within_support M L k (s k) z ->
    wishes_for M L i y j -> z j <> 0 -> (class k j <= class i j)%N.
  Proof.
    intros Hi Hk Hj Mine Hers Wish Held. apply N.nlt_ge. intros Precedes.
    assert (Open : ~ closed_to class cutoff k j).
    { intros Shut. apply Held, (support_items _ _ _ _ _ Hers j Hj).
      now apply (proj2 (priority_open _ _ _ _ _ _ E k Hk)). }
    revert Wish. apply no_wish_for_free; auto; unfold closed_to, paid_by_class in *; [lia|].
    destruct (N.ltb_spec (class i j) (cutoff j)); [reflexivity|lia].
  Qed.

  (** An item that someone wishes for is sold out. *)
  Theorem no_waste i y j :
    agent M i -> item M j -> within_support M L i (s i) y -> wishes_for M L i y j ->
    sold M s j = capacity M j.
  Proof.
    intros Hi Hj Mine Wish.
    destruct (rule_clearing _ _ _ (priority_clears _ _ _ _ _ _ E) j Hj) as [|Free]; [assumption|].
    destruct (N.lt_decidable (cutoff j) (class i j)) as [Shut|Open].
    - apply (priority_sold_out _ _ _ _ _ _ E i); auto.
      apply (wish_is_unbarred M L i y); auto. apply Mine.
    - destruct (no_wish_for_free i y j); auto. unfold paid_by_class. now destruct N.ltb.
  Qed.

  (** The familiar form, for a market with no rules but bars. The assignment [z] may be any that
      gives out only pairs with a positive share. *)
  Theorem support_is_stable (z : nat -> nat -> R) i k h j :
    own_limits L = O -> (forall j, once L j = false) ->
    (forall i, agent M i -> allowed M L i (z i)) ->
    (forall i j, agent M i -> item M j -> s i j = 0 -> z i j = 0) ->
    agent M i -> agent M k -> item M h -> item M j -> barred L i j = false ->
    0 < z i h -> 0 < z k j -> value M i h < value M i j -> (class k j <= class i j)%N.
  Proof.
    intros Unlimited Uncapped Allowed Support Hi Hk Hh Hj Unbarred Mine Hers Better.
    assert (Within : forall i, agent M i -> within_support M L i (s i) (z i))
      by (split; auto; intros; congruence || lia).
    apply (no_justified_envy i (z i) k (z k)); auto; [|lra].
    apply wish_without_limits with h; auto. apply (held_is_usable M L k (z k)); auto. lra.
  Qed.
End Equilibrium.
